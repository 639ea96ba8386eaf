ARG BASE_IMAGE=python:3.11-slim
FROM ${BASE_IMAGE}

# Dependencies come first, so that a change to the source does not install them again. Containers
# cannot write bytecode, so it is compiled here, but not for the libraries' own tests.
COPY pyproject.toml requirements.lock docker/requirements.py /src/
RUN python -m venv /opt/fairdraw \
 && python /src/requirements.py /src/pyproject.toml >/src/requirements.txt \
 && /opt/fairdraw/bin/pip install --quiet --no-cache-dir --no-compile \
    -r /src/requirements.txt -c /src/requirements.lock \
 && python -m compileall -q -j 0 -x /tests/ /opt/fairdraw/lib

WORKDIR /data

# COPY keeps the checkout's modes, which may shut everyone else out. A new volume takes its owner
# and mode from the folder that it is mounted on.
COPY . /app
RUN chmod -R a+rX /app \
 && /opt/fairdraw/bin/pip install --quiet --no-cache-dir --no-deps /app \
 && install -d -m 770 -o 10001 -g 10001 /data /token \
    /seats/player1 /seats/player2 /seats/player3 /seats/coalition /seats/story

ENV PATH=/opt/fairdraw/bin:$PATH HOME=/tmp
USER 10001:10001
ENTRYPOINT ["fairdraw"]
CMD ["--help"]
