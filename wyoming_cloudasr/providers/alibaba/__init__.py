"""Alibaba Model Studio: Fun-ASR, Gummy and Tingwu, behind one gateway."""
