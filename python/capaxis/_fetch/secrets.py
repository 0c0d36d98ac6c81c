"""Keep passwords out of messages."""

import os
import re


def without_passwords(text: str) -> str:
    """Hide ``$PGPASSWORD``, and any password in an address or a connection string."""
    if password := os.environ.get("PGPASSWORD"):
        text = text.replace(password, "***")
    text = re.sub(r"[^\s/:@]*:[^\s/]*@", "***@", text)
    return re.sub(r"password\s*=\s*\S+", "password=***", text)
