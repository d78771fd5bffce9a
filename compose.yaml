services:
  windash:
    build: .
    image: windash
    restart: unless-stopped
    init: true
    ports:
      # For a proxy on this machine. WINDASH_PUBLISH=8050 offers plain HTTP to the network.
      - "${WINDASH_PUBLISH:-127.0.0.1:8050}:8050"
    environment:
      # Taken from the shell or from .env. With no password, the log shows one at first start.
      # In .env, put single quotes around a value with a $, or Compose drops what follows it.
      - WINDASH_PASSWORD
      - WINDASH_URL_PREFIX
      - WINDASH_TRUSTED_PROXIES
      - WINDASH_USER_HEADER
      - WINDASH_ALLOWED_HOSTS
      - WINDASH_RUN_OPEN
      - WINDASH_CACHE_LIMIT
      - WINDASH_SIZE_LIMIT
      - WINDASH_JOB_LIMIT
      - WINDASH_JOB_TIMEOUT
      - WINDASH_JOB_MEMORY
      - WINDASH_LOOK_AHEAD
      - WINDASH_WORKERS
      - WINDASH_THREADS
      - WINDASH_SCHEDULER
    volumes:
      - data:/data
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  data:
