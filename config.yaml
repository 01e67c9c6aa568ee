# The Home Assistant add-on's manifest. The Supervisor builds the folder that holds this file, so
# it stands here, beside the Dockerfile and the source. So do the add-on's DOCS.md, icon.png,
# logo.png and translations/. The server's own config is a TOML file.
name: Cloud ASR
slug: cloudasr
version: "0.2.0"
description: Speech-to-text for Assist, in Chinese, English and more, from a cloud vendor or offline.
url: https://github.com/wyoming-cloudasr/wyoming-cloudasr
arch: [aarch64, amd64]
homeassistant: "2026.10.0"
# Up before Home Assistant, whose Wyoming entry asks for the languages as it starts.
startup: services
# The server takes up to 25 s to answer the utterances under way.
timeout: 30
discovery: [cloudasr]
# Home Assistant comes in over the internal network. Unpublished, these cannot clash with Whisper's.
ports:
  10300/tcp: null
  10301/tcp: null
# Speech models are large, and can be fetched again.
backup_exclude: [wyoming-cloudasr/models, wyoming-cloudasr/models/*]
map:
  - type: app_config
    path: /etc/wyoming-cloudasr
