# docker compose -f deploy/compose.yaml up    The first start prints a token inside a curl line.
services:
  fastgeo:
    build:
      context: ..
      dockerfile: Dockerfile.aot
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - data:/data
    # For city data, set these three in the shell or in a .env file. The last is, for example, "GeoLite2-City GeoLite2-ASN".
    environment:
      - GEOIPUPDATE_ACCOUNT_ID
      - GEOIPUPDATE_LICENSE_KEY
      - GEOIPUPDATE_EDITION_IDS
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  data:
