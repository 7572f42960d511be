FROM rust:1.95-alpine AS build
# Alpine keeps only the newest version of a package, so a pin would break the build.
# hadolint ignore=DL3018
RUN apk add --no-cache musl-dev
WORKDIR /build
COPY . .
RUN cargo build --release --locked && notices/generate.sh

# Not `scratch`: GitLab CI runs a job's script in the image's shell.
FROM alpine:3.23
LABEL org.opencontainers.image.title="manifest-lint" \
      org.opencontainers.image.description="Checks the manifests of agent extensions" \
      org.opencontainers.image.licenses="MIT"
COPY --from=build /build/target/release/manifest-lint /usr/local/bin/manifest-lint
COPY --from=build /build/LICENSE /build/LICENSE-THIRD-PARTY /usr/share/licenses/manifest-lint/
WORKDIR /repo
ENTRYPOINT ["/usr/local/bin/manifest-lint"]
