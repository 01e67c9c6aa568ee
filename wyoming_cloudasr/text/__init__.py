"""Language tags, joining sentences, subtitles and command repair."""
