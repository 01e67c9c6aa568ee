"""All that is known of each language: a folder of word lists, and how it is written."""
