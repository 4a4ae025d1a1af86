ARG GO_IMAGE=golang:1.26

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X github.com/errand-dev/errand/platform/app.version=${VERSION}" -o /errand ./cmd/errand

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /errand /usr/local/bin/errand
USER 65532:65532
ENV HOST=0.0.0.0 PATH=/usr/local/bin
EXPOSE 3000
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s CMD ["errand", "healthcheck"]
ENTRYPOINT ["errand"]
CMD ["serve"]
