# Errand on a PostgreSQL of its own. Both secrets come from .env: see docs/operations.md.
services:
  errand:
    build:
      context: .
      args:
        GO_IMAGE: ${GO_IMAGE:-golang:1.26}
    env_file: .env
    environment:
      HOST: 0.0.0.0
      PORT: "3000"
      DATABASE_URL: postgres://errand:${POSTGRES_PASSWORD:?set it in .env}@postgres/errand?sslmode=disable
      JWT_SECRET: ${JWT_SECRET:?set it in .env}
      PUBLIC_URL: ${PUBLIC_URL:-http://localhost:3000}
    ports:
      - 127.0.0.1:3000:3000
    depends_on:
      postgres:
        condition: service_healthy
    read_only: true
    restart: unless-stopped
    stop_grace_period: 30s

  postgres:
    image: ${POSTGRES_IMAGE:-postgres:17}
    environment:
      POSTGRES_USER: errand
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_DB: errand
      # The images' own place for the data moved in version 18. This one holds in every version.
      PGDATA: /var/lib/errand-postgres
    volumes:
      - postgres:/var/lib/errand-postgres
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=errand]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:
