"""The system libraries that Gmsh's wheel needs on Linux. Run as a module, it installs them if they are missing."""

import os
import shutil
import subprocess
import sys

_COMMANDS = {
    "apt-get": "apt-get update && apt-get install -y --no-install-recommends libglu1-mesa libgl1 libgomp1 "
    "libxrender1 libxcursor1 libxfixes3 libxft2 libxinerama1 libfontconfig1",
    "dnf": "dnf install -y mesa-libGLU mesa-libGL libgomp libXrender libXcursor libXfixes libXft libXinerama",
    "zypper": "zypper install -y libGLU1 Mesa-libGL1 libgomp1 libXrender1 libXcursor1 libXfixes3 libXft2 libXinerama1",
    "pacman": "pacman -S --needed --noconfirm glu libglvnd libxrender libxcursor libxfixes libxft libxinerama",
}


def _for_this_system() -> str:
    return next(
        (command for tool, command in _COMMANDS.items() if shutil.which(tool)), _COMMANDS["apt-get"]
    )


def install_command() -> str:
    """The one command that a user types to install them."""
    if sys.platform != "linux":
        return "python -m pip install --force-reinstall gmsh"
    return f"sudo sh -c '{_for_this_system()}'"


def _gmsh_loads() -> bool:
    command = [sys.executable, "-c", "import gmsh"]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def install() -> int:
    """Installs them where that needs no password, and otherwise prints how. Gives the exit status."""
    if _gmsh_loads():
        return 0
    if sys.platform == "linux" and (os.geteuid() == 0 or shutil.which("sudo")):
        privilege = [] if os.geteuid() == 0 else ["sudo", "-n"]
        subprocess.run([*privilege, "sh", "-c", _for_this_system()], check=False)
        if _gmsh_loads():
            return 0
    print(
        f"Gmsh needs system libraries. Install them, then try again:\n    {install_command()}",
        file=sys.stderr,
    )
    return 1


if __name__ == "__main__":
    sys.exit(install())
