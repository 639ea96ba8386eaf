FROM python:3.11-slim

WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY fairdraw fairdraw
COPY common common
COPY server server
COPY player player
COPY lab lab
RUN python -m venv /opt/fairdraw && /opt/fairdraw/bin/pip install --no-cache-dir ".[postgres]"
ENV PATH=/opt/fairdraw/bin:$PATH

COPY examples /app/examples
COPY docker /app/docker
# A new volume takes its owner from the folder that it is mounted on.
RUN install -d -m 700 -o 10001 -g 10001 /data /token /seats/player1 /seats/player2 /seats/player3 /seats/coalition

USER 10001:10001
WORKDIR /data
ENTRYPOINT ["fairdraw"]
CMD ["--help"]
