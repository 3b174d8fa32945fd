# From the project's root: docker build -f deploy/Dockerfile -t scnpg .

ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY deploy/install-packages deploy/
COPY deploy/packages/build.txt deploy/packages/package.txt deploy/packages/
RUN deploy/install-packages build package
COPY . .
# A package of the programs alone, which knows the libraries that they need.
RUN cmake --preset release -DSCNPG_BUILD_TESTS=OFF \
 && cmake --build --preset release --parallel "$(nproc)" \
 && cpack --config build/release/CPackConfig.cmake -B /package \
      -D CPACK_DEB_COMPONENT_INSTALL=ON -D CPACK_COMPONENTS_ALL=runtime

FROM ${BASE}
# The package itself names the versions that it needs.
# hadolint ignore=DL3008
RUN --mount=type=bind,from=build,source=/package,target=/package \
    apt-get update \
 && apt-get install --yes --no-install-recommends /package/*.deb \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/* \
 && groupadd --gid 10001 scnpg \
 && useradd --no-log-init --uid 10001 --gid scnpg --home-dir /var/lib/scnpg scnpg \
 && install -d -o scnpg -g scnpg -m 0700 /var/lib/scnpg
COPY deploy/container/ /usr/libexec/scnpg/

ENV SCNPG_DATA_DIR=/var/lib/scnpg SCNPG_LISTEN=0.0.0.0:7420 SCNPG_HTTP=0.0.0.0:7421
USER 10001:10001
VOLUME /var/lib/scnpg
EXPOSE 7420 7421
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["/usr/libexec/scnpg/healthcheck"]
ENTRYPOINT ["/usr/libexec/scnpg/entrypoint"]
