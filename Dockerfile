FROM node:24.21.0-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# The image holds what the package holds, with the dependencies that the lock file names.
RUN npm pack --pack-destination /tmp \
  && mkdir /app \
  && tar -xzf /tmp/waybill-*.tgz -C /app --strip-components=1 \
  && cp package-lock.json /app \
  && cd /app \
  && npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24.21.0-bookworm-slim
# The worker checks Temporal Cloud's certificate against the system's authorities, not Node's.
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /app /app
RUN ln -s /app/cli/waybill.js /usr/local/bin/waybill
ENV NODE_ENV=production HOST=0.0.0.0
USER node
WORKDIR /home/node
EXPOSE 3000
ENTRYPOINT ["waybill"]
CMD ["web"]
