"""JSON messages to an MQTT broker, with a topic for each gesture."""

import contextlib
import os
import re
import socket
from collections.abc import Sequence
from typing import Any, Self

from glovelearn.core.errors import GloveError, import_extra
from glovelearn.live.addresses import LOOPBACK, Address, parse_address
from glovelearn.live.outputs.base import EventMessage, Output, PoseMessage, as_json, event_path

_USUAL_PORT = 1883
_EXACTLY_ONCE, _AT_MOST_ONCE = 2, 0  # MQTT's levels of service
_KEEP_ALIVE_SECONDS = 5
_ACKNOWLEDGEMENT_SECONDS = 1.0


class MqttOutput(Output):
    """A login comes from the environment, since a command's arguments can be read by every user."""

    takes_poses = True

    def __init__(self, address: Address) -> None:
        mqtt = import_extra("paho.mqtt.client", "live")
        super().__init__(str(address))
        if re.search(r"[+#]", address.path):
            raise GloveError("a topic that is sent to cannot hold + or #.", address, "Leave them out.")
        address.resolved(socket.SOCK_STREAM)  # a misspelt host is told now, not waited for
        self._root = address.path[1:] or "glove"
        self._trouble = "the broker does not answer"
        self._client = client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        if user := os.environ.get("GLOVELEARN_MQTT_USER"):
            client.username_pw_set(user, os.environ.get("GLOVELEARN_MQTT_PASSWORD"))
        client.on_connect = self._on_connect
        client.connect_timeout = 2.0
        client.reconnect_delay_set(1, 2)
        client.connect_async(address.host, address.port, _KEEP_ALIVE_SECONDS)
        client.loop_start()

    @classmethod
    def open(cls, address: str, labels: Sequence[str]) -> Self:
        return cls(mqtt_address(address))

    def send_event(self, event: EventMessage) -> None:
        message = self._publish(event_path(self._root, event), event, _EXACTLY_ONCE)
        # From here on paho sends it again by itself, so a failure must not make the caller do so too.
        with contextlib.suppress(RuntimeError):
            message.wait_for_publish(_ACKNOWLEDGEMENT_SECONDS)

    def send_pose(self, pose: PoseMessage) -> None:
        self._publish(f"{self._root}/pose", pose, _AT_MOST_ONCE)

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def _publish(self, topic: str, message: dict[str, Any], service: int) -> Any:
        # paho would keep messages while the broker is away, and then send gestures that are long past.
        if not self._client.is_connected():
            raise ConnectionError(self._trouble)
        return self._client.publish(topic, as_json(message), service)

    def _on_connect(self, _client: Any, _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
        refusal = f"the broker says: {reason}; see GLOVELEARN_MQTT_USER and GLOVELEARN_MQTT_PASSWORD"
        self._trouble = refusal if reason.is_failure else "the broker has gone"


def mqtt_address(text: str) -> Address:
    """`[HOST][:PORT][/TOPIC]`."""
    place, slash, topic = text.removeprefix("//").partition("/")
    if "@" in place:
        fix = "Set the environment variables GLOVELEARN_MQTT_USER and GLOVELEARN_MQTT_PASSWORD."
        raise GloveError("a login does not belong in the address.", "--send mqtt", fix)
    if not re.search(r"(^|:)\d+$", place):
        place = f"{place or LOOPBACK}:{_USUAL_PORT}"
    return parse_address("mqtt", place + slash + topic, has_path=True)
