"""Reading blocking audio without blocking the event loop."""

import asyncio
import queue
import threading
from collections.abc import AsyncGenerator, Iterable
from concurrent.futures import Future


async def read_in_thread(audio: Iterable[bytes]) -> AsyncGenerator[bytes, None]:
    """In a daemon thread, since an executor would wait at exit for a quiet pipe."""
    orders: queue.SimpleQueue[Future[bytes | None] | None] = queue.SimpleQueue()

    def work() -> None:
        chunks = iter(audio)
        while order := orders.get():
            try:
                order.set_result(next(chunks, None))
            except Exception as error:
                order.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        while True:
            order: Future[bytes | None] = Future()
            order.set_running_or_notify_cancel()
            orders.put(order)
            if (chunk := await asyncio.wrap_future(order)) is None:
                return
            yield chunk
    finally:
        orders.put(None)
