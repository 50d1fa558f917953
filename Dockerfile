# Any image of Debian 12 or later with Node 20.18 or later. The signing library needs glibc 2.33.
ARG BASE=node:24-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY tsconfig.json tsconfig.build.json ./
COPY scripts scripts
COPY strategies strategies
COPY src src
RUN npm run build && chmod +x dist/src/cli/main.js

FROM ${BASE} AS dependencies
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts

FROM ${BASE}
WORKDIR /app
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY config config
RUN ln -s /app/dist/src/cli/main.js /usr/local/bin/requote && install -d -o 1000 -g 1000 /data

ENV NODE_ENV=production
# Node 24 would otherwise spend about 80 MB more on its young generation under load.
ENV NODE_OPTIONS=--max-semi-space-size=16
ENV HEALTH_PORT=9464
# A number, so that Kubernetes can check `runAsNonRoot`.
USER 1000:1000
VOLUME /data
EXPOSE 9464
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.HEALTH_PORT}/healthz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]

# No shell and no npm in between, so SIGTERM reaches the bot and it cancels its orders.
ENTRYPOINT ["requote"]
CMD ["run", "-c", "/config/requote.yaml"]
