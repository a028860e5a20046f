"""`-m auto`: methods that give any function a cheap M-S circuit, and the race between them."""
