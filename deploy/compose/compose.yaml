# Taper with PostgreSQL, Mosquitto and a TLS proxy. docs/how-to/deployment.md has the steps.
name: taper

services:
  taper:
    build: { context: ../.., dockerfile: deploy/Dockerfile }
    restart: unless-stopped
    environment:
      CSMS_DB: postgresql://taper@postgres/taper
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      CSMS_API_TOKEN: ${CSMS_API_TOKEN:?set it in .env}
      FORWARDED_ALLOW_IPS: "*" # only the proxy is reachable from outside
    volumes:
      - ./sites:/etc/taper:ro
      - taper:/data
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: taper
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, localhost, --username, taper]
      interval: 5s

  mosquitto:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in .env}
    command:
      - sh
      - -c
      - >-
        rm -f /tmp/passwords && mosquitto_passwd -b -c /tmp/passwords taper "$$MQTT_PASSWORD"
        && chown mosquitto /tmp/passwords && exec mosquitto -c /mosquitto/config/mosquitto.conf
    volumes:
      - ./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
    ports: ["1883:1883"]

  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      TAPER_DOMAIN: ${TAPER_DOMAIN:?set it in .env}
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - caddy:/data
    ports: ["80:80", "443:443"]

volumes:
  taper:
  postgres:
  caddy:
