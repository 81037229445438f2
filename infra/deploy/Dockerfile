# One image for the server, the scheduler and the workers, which must all have the same engine.
# From the repository's root: docker build -f infra/deploy/Dockerfile -t tan45:local .
ARG BASE=python:3.12-slim

FROM ${BASE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY flows flows
COPY tasks tasks
COPY infra infra
COPY reliability_core reliability_core
RUN python -m venv /opt/tan45 && /opt/tan45/bin/pip install --no-cache-dir -c constraints.txt ".[kubernetes]"

FROM ${BASE}
COPY --from=build /opt/tan45 /opt/tan45
RUN useradd --uid 10001 --user-group --create-home tan45 && install -d -o tan45 -g tan45 -m 700 /data
# Kubernetes can tell that a user is not root only from a number.
USER 10001
WORKDIR /home/tan45
ENV PATH=/opt/tan45/bin:$PATH PYTHONUNBUFFERED=1 DO_NOT_TRACK=1
# For the processor that builds the image. A container on another kind compiles its own, when it first simulates.
RUN tan45 compile
CMD ["tan45", "--help"]
