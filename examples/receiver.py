"""Print what `glovelearn live MODEL --send udp:9001 [--send-pose]` sends. Run: python receiver.py 9001"""

import json
import math
import socket
import sys

receiver = socket.socket(type=socket.SOCK_DGRAM)
receiver.bind(("127.0.0.1", int(sys.argv[1]) if len(sys.argv) > 1 else 9001))
print(f"Waiting for glovelearn live --send udp:{receiver.getsockname()[1]}")
while True:
    message = json.loads(receiver.recv(65_535))
    if "angles" in message:
        print({joint: round(math.degrees(angle)) for joint, angle in message["angles"].items()})
    elif message["label"] is not None:  # None is a movement that the model does not know
        print(f"{message['label']} ({message['confidence']:.0%} sure)")
