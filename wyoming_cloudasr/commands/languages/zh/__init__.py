"""Chinese: zh-CN, zh-TW and zh-HK."""
