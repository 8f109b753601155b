# polycat on PostgreSQL behind Caddy, which gets the TLS certificate.
#   DOMAIN=catalog.example.org DATABASE_PASSWORD=$(openssl rand -hex 16) docker compose up -d
# Keep both values in a file named .env here: every later command needs them too.
services:
  polycat:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: ["serve", "--host", "0.0.0.0", "--workers", "2"]
    environment:
      POLYCAT_DATABASE_URL: postgresql://polycat:${DATABASE_PASSWORD:?}@database/polycat
      POLYCAT_REDIS_URL: redis://redis
      POLYCAT_PUBLIC_URL: https://${DOMAIN:?}
      POLYCAT_TRUSTED_PROXIES: 172.29.0.2
    volumes: ["files:/data"]
    depends_on:
      database: {condition: service_healthy}
      redis: {condition: service_started}
    stop_grace_period: 40s
    restart: unless-stopped

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: polycat
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "polycat"]
      interval: 5s
      retries: 20
    restart: unless-stopped

  redis:
    image: redis:7
    command: ["redis-server", "--save", ""]
    restart: unless-stopped

  proxy:
    image: caddy:2
    environment:
      DOMAIN: ${DOMAIN:?}
    ports: ["80:80", "443:443"]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    networks:
      default: {ipv4_address: 172.29.0.2}
    restart: unless-stopped

networks:
  default:
    ipam:
      # The others draw from the upper half, so none can take the proxy's address.
      config: [{subnet: 172.29.0.0/24, ip_range: 172.29.0.128/25}]

volumes:
  files:
  database:
  certificates:
