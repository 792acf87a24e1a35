"""Kernels of the running interpreter, whatever kernels and settings the user has installed."""

import os
import signal
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from subprocess import Popen
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

LOG = "kernel.log"
# Modules beside a notebook can be imported, as in JupyterLab, but hide no installed package.
_STARTUP = "__import__('sys').path.append(__import__('os').environ['SRGM_NOTEBOOK_FOLDER'])"
# -P keeps the working folder off the path. ipykernel_launcher would take it out of PYTHONPATH too.
_COMMAND = [
    sys.executable,
    "-P",
    "-m",
    "ipykernel",
    "-f",
    "{connection_file}",
    "--IPKernelApp.ignore_cwd=True",
    f"--IPKernelApp.exec_lines={_STARTUP}",
]
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_LONGEST_SOCKET_PATH = 100  # bytes that a Unix socket's address holds, less room for its number


class Kernels:
    """The kernels of one command, which all end if one fails or the command is stopped."""

    def __init__(self) -> None:
        self._processes: list[Popen] = []
        self._stopped = False

    def run(self, jobs: Iterable[Callable[["Kernels"], Any]]) -> list[Any]:
        """Call each job with these kernels, side by side, and return the results in order.

        Each has a thread, even a lone one: Ctrl-C then reaches this thread, which only waits,
        and cannot break into the clean-up of a kernel's client.
        """
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            futures = [pool.submit(job, self) for job in jobs]
            try:
                for future in as_completed(futures):
                    future.result()
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                self._stop()
                raise
        return [future.result() for future in futures]

    def _stop(self) -> None:
        """A client notices within a second that its kernel has died, and cleans up."""
        self._stopped = True
        for process in self._processes:
            if os.name == "posix" and process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)  # It leads a group, with its workers.
            process.kill()

    def manager(
        self, cwd: Path, scratch: Path, variables: dict[str, str]
    ) -> type[AsyncKernelManager]:
        """For papermill. The kernel's sockets, log and empty IPython profile go in `scratch`."""
        kernels = self
        environment = _ONE_THREAD | os.environ | variables
        environment["IPYTHONDIR"] = str(scratch)
        environment["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"

        class Manager(AsyncKernelManager):
            kernel_spec = KernelSpec(argv=_COMMAND, language="python")  # type: ignore[assignment]

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                self.connection_file = str(scratch / "kernel.json")
                socket = scratch / "socket"
                # Kernels that start side by side can race for a TCP port, but not for a file.
                if os.name == "posix" and len(os.fsencode(socket)) < _LONGEST_SOCKET_PATH:
                    self.transport = "ipc"
                    self.ip = str(socket)
                with open(scratch / LOG, "wb") as log:
                    options |= {"stdout": log, "stderr": log, "cwd": str(cwd), "env": environment}
                    await super().start_kernel(**options)
                kernels._processes.append(self.provisioner.process)  # type: ignore[union-attr]
                if kernels._stopped:
                    kernels._stop()

        return Manager
