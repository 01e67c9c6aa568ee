"""Turns the published weights into an int8 CTranslate2 model: convert.py SOURCE TARGET

CTranslate2's own converter needs torch, and holds every weight as a float at once. This one reads
and shrinks a matrix at a time. It runs as a script, so it imports none of ours.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from ctranslate2.specs import WhisperSpec
from numpy.typing import NDArray
from safetensors import safe_open

Floats = NDArray[np.float32]


class Weights:
    """The tensors whose names begin with one prefix."""

    def __init__(self, path: Path, prefix: str) -> None:
        self._path = path
        self._prefix = prefix

    def within(self, name: str) -> "Weights":
        return Weights(self._path, f"{self._prefix}.{name}")

    def read(self, name: str) -> Floats:
        # The file is opened for each tensor, or all that was read would stay mapped.
        with safe_open(self._path, "numpy") as file:
            return np.asarray(file.get_tensor(f"{self._prefix}.{name}"), np.float32)


def convert(source: Path, target: Path) -> None:
    shape, decoding, tokenizer = (
        json.loads((source / name).read_bytes())
        for name in ("config.json", "generation_config.json", "tokenizer.json")
    )
    spec = WhisperSpec(
        shape["encoder_layers"],
        shape["encoder_attention_heads"],
        shape["decoder_layers"],
        shape["decoder_attention_heads"],
    )
    weights = Weights(source / "model.safetensors", "model")
    # The decoder has the largest matrix, which is best shrunk while little else is held.
    _fill_decoder(spec.decoder, weights.within("decoder"))
    _fill_encoder(spec.encoder, weights.within("encoder"))
    ids = tokenizer["model"]["vocab"] | {
        token["content"]: token["id"] for token in tokenizer["added_tokens"]
    }
    spec.register_vocabulary(sorted(ids, key=ids.get))
    spec.config.suppress_ids = decoding["suppress_tokens"]
    spec.config.suppress_ids_begin = decoding["begin_suppress_tokens"]
    spec.config.lang_ids = sorted(decoding["lang_to_id"].values())
    spec.config.alignment_heads = decoding["alignment_heads"]
    spec.validate()
    spec.optimize()  # It stores the matrix that two layers share only once.
    spec.save(str(target))


def _fill_encoder(encoder: Any, weights: Weights) -> None:
    for name in ("conv1", "conv2"):
        convolution = getattr(encoder, name)
        convolution.weight = weights.read(f"{name}.weight")
        convolution.bias = weights.read(f"{name}.bias")
    _fill_stack(encoder, weights)


def _fill_decoder(decoder: Any, weights: Weights) -> None:
    tokens = _to_int8(weights.read("embed_tokens.weight"))
    for layer in (decoder.embeddings, decoder.projection):
        layer.weight, layer.weight_scale = tokens
    _fill_stack(decoder, weights)
    for number, layer in enumerate(decoder.layer):
        _fill_attention(
            layer.attention, weights.within(f"layers.{number}"), "encoder_attn", ("q", "kv", "o")
        )


def _fill_stack(stack: Any, weights: Weights) -> None:
    """What the encoder and the decoder have in common."""
    stack.position_encodings.encodings = weights.read("embed_positions.weight")
    _fill_norm(stack.layer_norm, weights.within("layer_norm"))
    for number, layer in enumerate(stack.layer):
        own = weights.within(f"layers.{number}")
        _fill_attention(layer.self_attention, own, "self_attn", ("qkv", "o"))
        _fill_norm(layer.ffn.layer_norm, own.within("final_layer_norm"))
        _fill_linear(layer.ffn.linear_0, own, ["fc1"])
        _fill_linear(layer.ffn.linear_1, own, ["fc2"])


def _fill_attention(attention: Any, layer: Weights, name: str, groups: tuple[str, ...]) -> None:
    """Each group's projections (query, key, value, output) are joined into one matrix."""
    projections = {"q": "q_proj", "k": "k_proj", "v": "v_proj", "o": "out_proj"}
    _fill_norm(attention.layer_norm, layer.within(f"{name}_layer_norm"))
    for linear, group in zip(attention.linear, groups, strict=True):
        _fill_linear(linear, layer.within(name), [projections[letter] for letter in group])


def _fill_linear(linear: Any, weights: Weights, names: list[str]) -> None:
    matrices = [weights.read(f"{name}.weight") for name in names]
    linear.weight, linear.weight_scale = _to_int8(np.concatenate(matrices))
    linear.bias = np.concatenate(
        [
            # Whisper's keys have no bias.
            np.zeros(len(matrix), np.float32) if name == "k_proj" else weights.read(f"{name}.bias")
            for name, matrix in zip(names, matrices, strict=True)
        ]
    )


def _fill_norm(norm: Any, weights: Weights) -> None:
    norm.gamma, norm.beta = weights.read("weight"), weights.read("bias")


def _to_int8(matrix: Floats) -> tuple[NDArray[np.int8], Floats]:
    """Each row scaled to fill a byte, and the scales. It overwrites `matrix`, to spare a copy."""
    largest = np.maximum(matrix.max(axis=1), -matrix.min(axis=1))
    scales = (127 / np.where(largest > 0, largest, 127)).astype(np.float32)
    matrix *= scales[:, None]
    return np.rint(matrix, out=matrix).astype(np.int8), scales


if __name__ == "__main__":
    convert(*map(Path, sys.argv[1:]))
