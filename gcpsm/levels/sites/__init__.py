"""The sites level: each modified position is one hypothesis, which its best localised PSM stands for."""
