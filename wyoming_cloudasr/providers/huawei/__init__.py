"""Huawei Cloud SIS, short audio."""
