"""A LocalStack Lambda executor that runs functions in Node processes instead of containers.

LocalStack pools environments, scales out and queues events. An executor is one environment.
"""

import json
import os
import shutil
import tempfile
import time
from pathlib import Path

from localstack import config
from localstack.services.lambda_.invocation.lambda_models import InvocationResult
from localstack.services.lambda_.invocation.plugins import RuntimeExecutorPlugin
from localstack.services.lambda_.invocation.runtime_executor import RuntimeExecutor

from runtime_process import MB, RuntimeEnded, RuntimeProcess, TimedOut

INIT_SECONDS = 10
MAX_RESPONSE_BYTES = 6 * MB + 100


class FunctionError(Exception):
    """A failure that Lambda reports as HTTP 200, with these fields as the payload."""

    def __init__(self, **fields):
        super().__init__(fields["errorMessage"])
        self.fields = fields


class NodeExecutor(RuntimeExecutor):
    process: RuntimeProcess | None = None

    def start(self, env_vars):
        # The process starts in the first invocation, so that a failed init has a request and logs.
        self.settings = self.function_version.config
        self.folder = Path(tempfile.mkdtemp(prefix="environment-"))
        self.log_path = self.folder / "log"
        self.log_path.touch()
        self.log_offset = 0
        (self.folder / "tmp").mkdir()
        self.variables = {
            "PATH": f"{Path(os.environ['LAMBDA_NODE']).parent}:/usr/local/bin:/usr/bin:/bin",
            "LANG": "en_US.UTF-8",
            "TMPDIR": str(self.folder / "tmp"),
            **{name: str(value) for name, value in env_vars.items()},
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_EXECUTION_ENV": f"AWS_Lambda_{self.settings.runtime}",
            "LAMBDA_TASK_ROOT": str(self.settings.code.get_unzipped_code_location()),
        }

    def stop(self):
        self._end_process()
        if hasattr(self, "folder"):
            shutil.rmtree(self.folder, ignore_errors=True)

    def invoke(self, payload):
        request_id = payload["invoke-id"]
        self._log(f"START RequestId: {request_id} Version: {self.function_version.id.qualifier}")
        self.started_at = time.time()
        self.peak_bytes = 0
        try:
            response, is_error = self._respond(payload), False
        except FunctionError as error:
            response, is_error = json.dumps(error.fields).encode(), True
        self._log(
            f"END RequestId: {request_id}\n"
            f"REPORT RequestId: {request_id}\t"
            f"Duration: {(time.time() - self.started_at) * 1000:.2f} ms\t"
            f"Memory Size: {self.settings.memory_size} MB\t"
            f"Max Memory Used: {min(self.peak_bytes // MB, self.settings.memory_size)} MB"
        )
        return InvocationResult(request_id, response, is_error, self._take_new_logs())

    def _respond(self, invocation) -> bytes:
        try:
            reply = self._run_handler(invocation)
        except RuntimeEnded as end:
            self._end_process()
            message = f"RequestId: {invocation['invoke-id']} Error: {end}"
            self._log(message)
            raise FunctionError(errorType=end.error_type, errorMessage=message) from end
        if reply.get("fatal"):
            self._end_process()
        elif process := self.process:
            self.peak_bytes = process.peak_bytes
            process.freeze()
        if "error" in reply:
            raise FunctionError(**reply["error"])
        response = reply["response"].encode()
        if len(response) > MAX_RESPONSE_BYTES:
            raise FunctionError(
                errorType="Function.ResponseSizeTooLarge",
                errorMessage="Response payload size exceeded maximum allowed payload size "
                f"({MAX_RESPONSE_BYTES} bytes).",
            )
        return response

    def _run_handler(self, invocation) -> dict:
        timeout = self.settings.timeout
        init = {}
        if self.process is None or self.process.has_ended():
            try:
                init = self._initialize(time.time(), INIT_SECONDS)
                self.started_at = time.time()
            except TimedOut:
                # Lambda repeats a slow init, this time on the invocation's clock.
                self.started_at = time.time()
                init = self._initialize(self.started_at, timeout)
        if "error" in init:
            return init
        process = self.process
        process.thaw()
        process.send(
            {
                "requestId": invocation["invoke-id"],
                "functionArn": invocation["invoked-function-arn"],
                "traceId": invocation["trace-id"],
                "deadline": round((self.started_at + timeout) * 1000),
                "event": invocation["payload"] or "{}",
            }
        )
        return process.receive(self.started_at, timeout)

    def _initialize(self, since: float, seconds: int) -> dict:
        self._end_process()
        if not self.settings.runtime.startswith("nodejs"):
            raise FunctionError(
                errorType="Runtime.InvalidEntrypoint",
                errorMessage=f"Without Docker only Node functions run, not {self.settings.runtime}",
            )
        self.process = RuntimeProcess(self.variables, self.settings.memory_size, self.log_path)
        return self.process.receive(since, seconds)

    def _end_process(self):
        process, self.process = self.process, None
        if process:
            self.peak_bytes = process.peak_bytes
            process.kill()

    def _log(self, text: str):
        with self.log_path.open("a") as log:
            print(text, file=log)

    def _take_new_logs(self) -> str:
        with self.log_path.open("rb") as log:
            log.seek(self.log_offset)
            text = log.read()
        self.log_offset += len(text)
        return text.decode(errors="replace")

    def get_logs(self):
        return self.log_path.read_text(errors="replace")

    def get_address(self):
        return "127.0.0.1"

    def get_endpoint_from_executor(self):
        return "127.0.0.1"

    def get_runtime_endpoint(self):
        return f"http://127.0.0.1:{config.GATEWAY_LISTEN[0].port}"

    @classmethod
    def prepare_version(cls, function_version):
        function_version.config.code.prepare_for_execution()

    @classmethod
    def cleanup_version(cls, function_version):
        """LocalStack itself removes the unzipped code, and nothing else was prepared."""


class NodeExecutorPlugin(RuntimeExecutorPlugin):
    name = "node"

    def load(self, *args, **kwargs):
        return NodeExecutor
