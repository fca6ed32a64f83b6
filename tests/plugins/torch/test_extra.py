"""PyTorch is an extra."""

import subprocess
import sys


def test_importing_without_pytorch_gives_the_install_command():
    program = "import sys; sys.modules['torch'] = None; import alignkit_torch"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "needs PyTorch: pip install '.[torch]'" in done.stderr.splitlines()[-1]
