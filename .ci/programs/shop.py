"""Runs the published sample, and replaces its database and policy file while clients check every answer.

Usage: shop.py SHOP FASTGEO    SHOP is the sample's executable, and FASTGEO builds the databases.
"""

import http.client
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SHOP, FASTGEO = (Path(argument).resolve() for argument in sys.argv[1:])
ROOT = SHOP.parent
DEADLINE = time.monotonic() + 120

# In each version the customer lives in another country, and only that country is allowed.
VERSIONS = [("DE", "Germany"), ("FR", "France"), ("SE", "Sweden"), ("IT", "Italy"), ("PL", "Poland"), ("ES", "Spain")]
NAMES = [name for _, name in VERSIONS]
CUSTOMER, STRANGER = "81.2.69.142", "8.8.8.8"


def install(code: str) -> None:
    (ROOT / "next.csv").write_text(f"network,country_code\n{CUSTOMER},{code}\n{STRANGER},US\n")
    subprocess.run([FASTGEO, "db", "build", "next.mmdb", "next.csv"], cwd=ROOT, check=True, capture_output=True)
    (ROOT / "next.txt").write_text(f"[shop]\nallow country_code={code}\ndefault deny\n")
    os.replace(ROOT / "next.mmdb", ROOT / "places.mmdb")
    os.replace(ROOT / "next.txt", ROOT / "policies.txt")


def connect(port: int) -> http.client.HTTPConnection:
    while True:
        try:
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
            connection.connect()
            return connection
        except ConnectionRefusedError:
            assert time.monotonic() < DEADLINE, "The sample did not start."
            time.sleep(0.1)


def ask(connection: http.client.HTTPConnection, method: str, path: str, caller: str) -> tuple[int, str]:
    assert time.monotonic() < DEADLINE, "The sample did not follow its files."
    connection.request(method, path, headers={"X-Forwarded-For": caller})
    response = connection.getresponse()
    return response.status, response.read().decode()


def check_until_last_version(port: int) -> int:
    connection, version, count = connect(port), 0, 0
    while version < len(VERSIONS) - 1:
        _, country = ask(connection, "GET", "/where", CUSTOMER)
        assert country in NAMES[version:], f"After {NAMES[version]} came {country}."
        version = NAMES.index(country)
        assert ask(connection, "POST", "/checkout", CUSTOMER) == (200, "Thank you")
        status, body = ask(connection, "POST", "/checkout", STRANGER)
        assert status == 403 and '"status":403' in body, (status, body)
        count += 3
    return count


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    install(VERSIONS[0][0])
    arguments = ["--urls", f"http://127.0.0.1:{port}", "--contentRoot", ROOT, "--FastGeo:Databases", "places.mmdb"]
    shop = subprocess.Popen([SHOP, *arguments, "--Logging:LogLevel:Default", "Warning"])
    try:
        with ThreadPoolExecutor() as pool:
            clients = [pool.submit(check_until_last_version, port) for _ in range(4)]
            watcher = connect(port)
            for code, name in VERSIONS[1:]:
                install(code)
                while ask(watcher, "GET", "/where", CUSTOMER)[1] != name:
                    time.sleep(0.05)
            requests = sum(client.result() for client in clients)
        assert ask(watcher, "GET", "/healthz", CUSTOMER) == (200, "Healthy")
    finally:
        shop.terminate()
    assert shop.wait(timeout=30) == 0
    print(f"The sample followed {len(VERSIONS) - 1} replaced databases and policy files, and all {requests} answers were right.")


main()
