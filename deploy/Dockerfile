# From the repository's root: docker build -f deploy/Dockerfile -t kilnplan .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --bin kilnplan

FROM debian:bookworm-slim
# curl is for the health check of the Compose file.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -r /var/lib/apt/lists
COPY --from=build /source/target/release/kilnplan /usr/local/bin/
USER 65532:65532
# The image holds no PostgreSQL: set DATABASE_URL, KILNPLAN_TOKENS, KILNPLAN_TLS_CERT and KILNPLAN_TLS_KEY.
ENV KILNPLAN_LISTEN=0.0.0.0:50051 KILNPLAN_WORK_LISTEN=0.0.0.0:50051 KILNPLAN_LOG_FORMAT=json
EXPOSE 50051
ENTRYPOINT ["kilnplan"]
CMD ["serve"]
