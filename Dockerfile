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
RUN pip install --no-cache-dir --disable-pip-version-check --only-binary :all: -r requirements.txt

COPY app.py ./
COPY assets assets
COPY data data
COPY windash windash
RUN python -m compileall -q windash \
    && python -c "from windash.web.tasks import warm_up; warm_up()"

# numba reads its cache only where it may also write, and compiles anew for another processor.
RUN useradd --uid 10001 --no-log-init --create-home windash \
    && install -d -m 0700 -o windash -g windash /data \
    && chown -R windash:windash /app/kernels
USER 10001

VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-I", "windash/web/server/probe.py"]
CMD ["gunicorn", "--config", "python:windash.web.gunicorn", "app:server"]
