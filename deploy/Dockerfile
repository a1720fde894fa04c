# From the repository's root: docker build -f deploy/Dockerfile -t taper .
FROM python:3.12-slim AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY csms csms
COPY optimizer optimizer
COPY simulators simulators
RUN python -m venv /opt/taper && /opt/taper/bin/pip install --no-cache-dir .

FROM python:3.12-slim
COPY --from=build /opt/taper /opt/taper
ENV PATH=/opt/taper/bin:$PATH NUMBA_CACHE_DIR=/data/cache PYTHONUNBUFFERED=1
RUN useradd --uid 10001 --home-dir /data --create-home taper
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8080 9000
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://localhost:8080/healthz?standby=true')"]
ENTRYPOINT ["csms"]
CMD ["serve", "--config", "/etc/taper"]
