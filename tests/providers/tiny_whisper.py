"""Files shaped like those that OpenAI publishes for Whisper, with a few random weights."""

import json

import numpy as np

_WIDTH, _MELS = 16, 80
_SPECIAL_TOKENS = (
    "endoftext startoftranscript en zh translate transcribe startoflm startofprev nocaptions "
    "notimestamps 0.00"
)


def _shapes(vocabulary_size):
    shapes = {
        "encoder.conv1": (_WIDTH, _MELS, 3),
        "encoder.conv2": (_WIDTH, _WIDTH, 3),
        "encoder.embed_positions": (1500, _WIDTH),
        "decoder.embed_positions": (448, _WIDTH),
        "decoder.embed_tokens": (vocabulary_size, _WIDTH),
    }
    for stack in ("encoder", "decoder"):
        layer = f"{stack}.layers.0"
        shapes |= {f"{stack}.layer_norm": (_WIDTH,), f"{layer}.final_layer_norm": (_WIDTH,)}
        shapes |= {f"{layer}.fc{number}": (_WIDTH, _WIDTH) for number in (1, 2)}
        for name in ["self_attn", "encoder_attn"] if stack == "decoder" else ["self_attn"]:
            shapes[f"{layer}.{name}_layer_norm"] = (_WIDTH,)
            shapes |= {f"{layer}.{name}.{it}_proj": (_WIDTH,) * 2 for it in ("q", "k", "v", "out")}
    return shapes


def _weights(vocabulary_size):
    from safetensors.numpy import save

    random, tensors = np.random.default_rng(0), {}
    for name, shape in _shapes(vocabulary_size).items():
        tensors[f"model.{name}.weight"] = random.standard_normal(shape, np.float32)
        if "embed" not in name and "k_proj" not in name:
            tensors[f"model.{name}.bias"] = random.standard_normal(_WIDTH, np.float32)
    return save(tensors)


def whisper_files():
    from tokenizers import Tokenizer, models

    tokenizer = Tokenizer(models.BPE({letter: at for at, letter in enumerate("abcde")}, []))
    tokenizer.add_special_tokens([f"<|{name}|>" for name in _SPECIAL_TOKENS.split()])
    stacks = ("encoder", "decoder")
    documents = {
        "config.json": {f"{it}_{key}": 1 for it in stacks for key in ("layers", "attention_heads")},
        "generation_config.json": {
            "suppress_tokens": [],
            "begin_suppress_tokens": [],
            "lang_to_id": {it: tokenizer.token_to_id(it) for it in ("<|en|>", "<|zh|>")},
            "alignment_heads": [[0, 0]],
        },
        "preprocessor_config.json": {"mel_filters": np.eye(_MELS, 201).tolist()},
        "tokenizer.json": json.loads(tokenizer.to_str()),
    }
    files = {name: json.dumps(it, sort_keys=True).encode() for name, it in documents.items()}
    return files | {"model.safetensors": _weights(tokenizer.get_vocab_size())}
