"""The floor: a signed barrier over websockets with no parsing, no checks of content and no disk.

Each round, every player signs 200 bytes. The server checks each signature, then signs the lot and
sends it to all, and each player checks that one signature. Prints rounds a second.

    python -m benchmarks.peers.floor PLAYERS ROUNDS
"""

import asyncio
import os
import sys
import time
from hashlib import sha256

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from websockets.asyncio.client import connect
from websockets.asyncio.server import ServerConnection, serve

WARM_UP = 20
KEY = Ed25519PrivateKey.generate()


def signed(body: bytes) -> bytes:
    return KEY.sign(body) + body


async def swap_keys(socket) -> Ed25519PublicKey:
    await socket.send(KEY.public_key().public_bytes_raw())
    return Ed25519PublicKey.from_public_bytes(await socket.recv())


async def player(port: int, rounds: int) -> None:
    async with connect(f"ws://127.0.0.1:{port}", compression=None, proxy=None) as socket:
        server = await swap_keys(socket)
        for _ in range(WARM_UP + rounds):
            await socket.send(signed(os.urandom(136)))
            block = await socket.recv()
            server.verify(block[:64], block[64:])


async def barrier(players: int, rounds: int) -> float:
    posted: dict[ServerConnection, bytes] = {}
    heads, times = [bytes(32)], []

    async def attend(socket: ServerConnection) -> None:
        key = await swap_keys(socket)
        async for entry in socket:
            key.verify(entry[:64], entry[64:])
            posted[socket] = entry
            if len(posted) == players:
                block, everyone = signed(heads[-1] + b"".join(posted.values())), list(posted)
                posted.clear()
                heads.append(sha256(block).digest())
                times.append(time.perf_counter())
                for member in everyone:
                    await member.send(block)

    async with serve(attend, "127.0.0.1", 0, compression=None) as server:
        port = server.sockets[0].getsockname()[1]
        command = [sys.executable, __file__, "player", str(port), str(rounds)]
        for child in [await asyncio.create_subprocess_exec(*command) for _ in range(players)]:
            await child.wait()
    return rounds / (times[-1] - times[WARM_UP - 1])


if __name__ == "__main__":
    first, second = map(int, sys.argv[-2:])
    if sys.argv[1] == "player":
        asyncio.run(player(first, second))
    else:
        print(asyncio.run(barrier(first, second)))
