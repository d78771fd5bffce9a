FROM python:3.11-slim-bookworm

# WINDASH_MAKE_PASSWORD is a switch and holds no secret.
# hadolint ignore=DL3064
ENV PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/app/kernels \
    WINDASH_DATA_DIR=/data \
    WINDASH_HOST=0.0.0.0 \
    WINDASH_PORT=8050 \
    WINDASH_MAKE_PASSWORD=true

WORKDIR /app
COPY requirements.txt ./
COPY requirements-dask.txt ./
RUN pip install --no-cache-dir --disable-pip-version-check --only-binary :all: \
    -r requirements.txt -r requirements-dask.txt

COPY app.py ./
COPY assets assets
COPY data data
COPY windash windash
# COPY keeps the checkout's modes, and under umask 077 only root could read them.
RUN python -m compileall -q windash \
    && python -c "from windash.web.tasks import warm_up; warm_up()" \
    && chmod -R a+rX /app

RUN useradd --uid 10001 --no-log-init --create-home windash \
    && install -d -m 0700 -o windash -g windash /data
USER 10001

VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-I", "windash/web/server/probe.py"]
CMD ["gunicorn", "--config", "python:windash.web.gunicorn", "app:server"]
