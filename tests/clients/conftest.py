"""A real Jupyter kernel, without ipywidgets. Each module gets its own."""

import json
import sys

import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    """Runs a cell of code, and returns what it showed, as pairs of a kind and its content."""
    home = tmp_path_factory.mktemp("notebook")
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (home / "ours").mkdir()
    (home / "ours/kernel.json").write_text(json.dumps({"argv": argv, "language": "python"}))
    specs = KernelSpecManager(kernel_dirs=[str(home)])
    kernel = KernelManager(kernel_name="ours", kernel_spec_manager=specs)
    kernel.start_kernel(cwd=home)
    client = kernel.client()

    def run(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=900)
        assert reply["content"]["status"] == "ok", reply["content"]["evalue"]
        return [
            (own["msg_type"], own["content"].get("data") or own["content"]["text"])
            for own in messages
            if own["content"].keys() & {"data", "text"}
        ]

    try:
        client.start_channels()
        client.wait_for_ready(timeout=300)
        run("import sys; sys.modules['ipywidgets'] = None; import capaxis")
        yield run
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
