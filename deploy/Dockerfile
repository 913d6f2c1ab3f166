# From the top of the repository: docker build -f deploy/Dockerfile -t bitextd .

# Not the slim image: librdkafka, OpenSSL and CLD2 are built from source, with C, C++, make and perl.
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    cargo build --release --locked && install -s target/release/bitextd /bitextd

FROM debian:bookworm-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /bitextd /usr/local/bin/
ENV BITEXTD__HTTP__LISTEN=0.0.0.0:9464
USER 10001:10001
EXPOSE 9464
ENTRYPOINT ["bitextd"]
CMD ["run"]
