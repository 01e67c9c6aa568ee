"""ONNX files shaped like SenseVoice and Paraformer, which answer 开灯 to any Mandarin.

They are a few hundred bytes of protobuf, so they are written here without the `onnx` package.
"""

import numpy as np

_FLOAT, _INT = 1, 6
_FEATURES = 560
_LEVELS = {f"={step / 20:.2f}": step / 20 for step in range(-300, 500)}
_FRONT_END = {
    "lfr_window_size": 7,
    "lfr_window_shift": 6,
    "neg_mean": ",".join(["0"] * _FEATURES),
    "inv_stddev": ",".join(["1"] * _FEATURES),
}


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _message(*fields):
    """Each field is its number and a value: an integer, text, or another message."""
    encoded = b""
    for number, value in fields:
        if isinstance(value, int):
            encoded += _varint(number << 3) + _varint(value)
        else:
            data = value.encode() if isinstance(value, str) else value
            encoded += _varint(number << 3 | 2) + _varint(len(data)) + data
    return encoded


def _port(name, kind):
    return _message((1, name), (2, _message((1, _message((1, kind))))))


def _constant(name, array):
    kind = _FLOAT if array.dtype == np.float32 else _INT
    shape = [(1, size) for size in array.shape]
    return 5, _message(*shape, (2, kind), (8, name), (9, array.tobytes()))


def _step(operation, inputs, output):
    return 1, _message(*((1, name) for name in inputs), (2, output), (4, operation))


def _model(inputs, outputs, metadata, steps=()):
    """Each output is a constant, or with a `language` input, that row of a constant.

    With `steps`, the output `logits` is what they make of `plain`, which it would have been.
    """
    graph = [(2, "tiny"), *((11, _port(name, kind)) for name, kind in inputs.items())]
    for name, array in outputs.items():
        value, result = f"{name}_value", "plain" if steps and name == "logits" else name
        choice = ("Gather", [value, "language"]) if "language" in inputs else ("Identity", [value])
        port = _port(name, _FLOAT if array.dtype == np.float32 else _INT)
        graph += [_constant(value, array), _step(*choice, result), (12, port)]
    graph += steps
    notes = [(14, _message((1, key), (2, str(value)))) for key, value in metadata.items()]
    return _message((1, 8), (8, _message((2, 13))), (7, _message(*graph)), *notes)


def _logits(tokens, said, frames):
    indices = [tokens.index(token) for token in said] + [0] * (frames - len(said))
    return np.eye(len(tokens), dtype=np.float32)[indices][None]


def _write(folder, tokens, inputs, outputs, metadata, lacking, steps=()):
    metadata = _FRONT_END | {"vocab_size": len(tokens)} | metadata
    metadata.pop(lacking, None)
    folder.mkdir()
    (folder / "model.int8.onnx").write_bytes(_model(inputs, outputs, metadata, steps))
    lines = "".join(f"{token} {index}\n" for index, token in enumerate(tokens))
    (folder / "tokens.txt").write_text(lines, encoding="utf-8")
    return folder


def _level_steps(tokens, frame, frames):
    """They make one frame say the level that is nearest to the mean of the features `x`."""
    levels = np.float32([_LEVELS.get(token, 1000) for token in tokens])
    is_frame = np.float32(np.arange(frames) == frame)[None, :, None]
    return [
        _constant("levels", levels),
        _constant("weights", is_frame * 1000),
        _step("ReduceMean", ["x"], "mean"),
        _step("Sub", ["levels", "mean"], "difference"),
        _step("Abs", ["difference"], "distance"),
        _step("Mul", ["distance", "weights"], "penalty"),
        _step("Sub", ["plain", "penalty"], "logits"),
    ]


def paraformer(folder, lacking=None):
    tokens = ["<blank>", "<s>", "</s>", "开", "灯", "<unk>"]
    outputs = {"logits": _logits(tokens, ["开", "灯", "</s>"], 3), "count": np.int32([3])}
    return _write(folder, tokens, {"speech": _FLOAT, "lengths": _INT}, outputs, {}, lacking)


def sense_voice(folder, lacking=None, reports_level=False):
    """Like the real one, it hears Japanese in short Mandarin unless it is told the language.

    With `reports_level` its text ends with the mean of the features that it got, such as `=13.45`.
    """
    heard = {"auto": "カイ", "zh": "开灯", "en": "On", "ja": "カイ", "ko": "켜", "yue": "開燈"}
    tags = ["<|zh|>", "<|NEUTRAL|>", "<|Speech|>", "<|withitn|>"]
    tokens = ["<unk>", *tags, "<|yue|>", *dict.fromkeys(heard.values())]
    tokens += _LEVELS if reports_level else []
    inputs = {"x": _FLOAT, "x_length": _INT, "language": _INT, "text_norm": _INT}
    metadata = {f"lang_{code}": row for row, code in enumerate(heard)}
    metadata |= {"normalize_samples": 0, "with_itn": 14, "without_itn": 15}
    # One frame for each 60 ms, so enough for the longest piece that the engine decodes.
    logits = np.concatenate([_logits(tokens, [*tags, text], 400) for text in heard.values()])
    steps = _level_steps(tokens, len(tags) + 1, 400) if reports_level else ()
    return _write(folder, tokens, inputs, {"logits": logits}, metadata, lacking, steps)
