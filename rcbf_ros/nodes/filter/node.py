"""`rcbf_filter`: the lifecycle and the parameters of the safety filter node."""

import gc
import json
import re
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import rclpy
from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.parameter import Parameter
from std_srvs.srv import SetBool, Trigger

from rcbf_ros.nodes import runtime
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.filter.relay import Relay
from rcbf_ros.nodes.filter.shell import Shell
from rcbf_ros.nodes.parameters import declare, kind_of_node, values_of
from rcbf_ros.params.schema import ParameterError, belongs_to_ros, build

SUCCESS, FAILURE = TransitionCallbackReturn.SUCCESS, TransitionCallbackReturn.FAILURE
_TURNS = 1e-4  # s for which a command waits for another thread; Python's own default is 5 ms
# These decide which topics exist, and of which types.
_WIRING = re.compile(
    r"(command|state|detections|objects)\..*|lockstep|path\.(topic|type)|(scan|imu)\.enabled|wheel\.type"
    r"|sensors\.\w+\.(type|topic|frame)"
)


class FilterNode(LifecycleNode):
    def __init__(self) -> None:
        super().__init__("safety_filter", automatically_declare_parameters_from_overrides=True)
        self.finished = rclpy.Future()
        kind = kind_of_node(self)
        self._schema, self._shell = kind.load("parameters"), kind.load("shell")
        self._settings = declare(self, self._schema)
        self._frames = Frames(self)
        self._relay: Relay | None = None
        self._refusal = ""
        self._builder, self._warmer = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        sys.setswitchinterval(_TURNS)
        self._next: tuple[Shell, Future[None]] | None = None
        self.create_service(SetBool, "~/enable", self._on_enable)
        self.create_service(Trigger, "~/adopt_bounds", self._on_adopt)
        self.add_on_set_parameters_callback(self._on_change)
        if self._settings.autostart:
            if self.trigger_configure() != SUCCESS:
                raise ParameterError(self._refusal)
            self.trigger_activate()

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        try:
            shell = self._shell(self._settings, self._frames)
            shell.warm_up()
            self._relay = Relay(self, shell)
            for doubt in shell.doubts():
                self.get_logger().warning(doubt)
        except Exception as error:
            self._refusal = str(error)
            if not self._settings.autostart:
                self.get_logger().error(self._refusal)
            return FAILURE
        # A full collection walks every imported module, and would stall a tick for tens of ms.
        gc.collect()
        gc.freeze()
        runtime.trim_heap()
        return SUCCESS

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        if self._relay:
            self._relay.activate()
        return SUCCESS

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        self.close()
        return SUCCESS

    def on_cleanup(self, state: Any) -> TransitionCallbackReturn:
        if self._relay:
            self._relay.close()
        self._frames.close()
        self._relay, self._next, self._frames = None, None, Frames(self)
        gc.unfreeze()
        return SUCCESS

    on_shutdown = on_error = on_cleanup

    def close(self) -> None:
        if self._relay:
            self._relay.deactivate()

    def _LifecycleNodeMixin__change_state(self, transition: int) -> TransitionCallbackReturn:
        """Up to Jazzy, rclpy raises on an invalid transition, and never answers the request."""
        try:
            return super()._LifecycleNodeMixin__change_state(transition)
        except RuntimeError as error:
            self.get_logger().error(str(error))
            return TransitionCallbackReturn.ERROR

    def _on_enable(self, request: Any, response: Any) -> Any:
        response.success = bool(self._relay and self._relay.switch(request.data))
        state = "on" if request.data else "OFF: commands pass unchecked"
        response.message = f"guarding is {state}" if response.success else "the node is not active"
        self.get_logger().warning(response.message)
        return response

    def _on_adopt(self, request: Any, response: Any) -> Any:
        """Make the monitors' wider bounds the stated ones, for `ros2 param dump` to save."""
        wider = self._relay.shell.guard.wider_bounds if self._relay else {}
        values = {name: list(x) if isinstance(x, tuple) else x for name, x in wider.items()}
        result = self.set_parameters_atomically([Parameter(n, value=x) for n, x in values.items()])
        response.success = bool(values) and result.successful
        response.message = result.reason or json.dumps(values)
        return response

    def _on_change(self, changes: list[Parameter]) -> SetParametersResult:
        """Check the whole new set. The running filter carries on until its successor is ready."""
        names = [change.name for change in changes if not belongs_to_ros(change.name)]
        if not names:
            return SetParametersResult(successful=True)
        try:
            if "system" in names:
                raise ParameterError("system: can only be given when the node starts")
            if self._relay and (fixed := list(filter(_WIRING.fullmatch, names))):
                raise ParameterError(f"{fixed[0]}: can only change while the node is unconfigured")
            merged = self.get_parameters_by_prefix("") | {change.name: change for change in changes}
            building = self._builder.submit(self._build, list(merged.values()))
            if self._relay:
                self._relay.serve_until(building)
            settings, shell = building.result()
            if self._relay and shell:
                if self._next:
                    self._next[1].cancel()
                self._next = shell, self._warmer.submit(shell.warm_up, self._relay.shell)
        except ParameterError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._settings = settings
        return SetParametersResult(successful=True)

    def _build(self, parameters: list[Parameter]) -> tuple[Any, Shell | None]:
        """It may have to read a long path file."""
        settings = build(self._schema, values_of(parameters, self._schema))
        return settings, self._shell(settings, self._frames) if self._relay else None

    def beat(self) -> None:
        if not self._relay:
            return
        if self._next and self._next[1].done():
            (shell, _), self._next = self._next, None
            self._relay.hand_over(shell)
            self._warmer.submit(self.get_logger().info, "the new parameters are in force")
            self._warmer.submit(runtime.trim_heap)
        self._relay.beat()


def main() -> int:
    return runtime.run(FilterNode, "safety_filter")


if __name__ == "__main__":
    raise SystemExit(main())
