name: Cloud ASR
url: https://github.com/wyoming-cloudasr/wyoming-cloudasr
