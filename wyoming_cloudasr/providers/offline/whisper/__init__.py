"""OpenAI's Whisper on CTranslate2, converted here from the files that OpenAI publishes."""
