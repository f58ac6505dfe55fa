# docker build --target cli -t vraform .
# docker build --target sandbox -t vraform-sandbox .
FROM node:24-slim AS build
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-slim AS runtime
COPY --from=build /build/package.json /opt/vraform/
COPY --from=build /build/node_modules /opt/vraform/node_modules
COPY --from=build /build/dist /opt/vraform/dist
RUN ln -s /opt/vraform/dist/vraform.cjs /usr/local/bin/vraform
USER node
WORKDIR /project

FROM runtime AS sandbox
EXPOSE 8080
ENTRYPOINT ["vraform", "sandbox", "--host", "0.0.0.0", "--port", "8080"]

FROM runtime AS cli
ENTRYPOINT ["vraform"]
CMD ["--help"]
