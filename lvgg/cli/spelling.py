"""How the command line spells a setting that a message names."""


def flag(setting: str) -> str:
    return f"--{setting.replace('_', '-')}"
