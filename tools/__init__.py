"""The commands. Each module has a plain function of its own name, and its click `command`."""
