# One image for the web process, the worker and beat. docs/docker.md says how to use it.
FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/railway-ops
WORKDIR /source
COPY requirements.txt .
RUN /opt/railway-ops/bin/pip install --no-cache-dir --require-hashes -r requirements.txt
COPY . .
RUN /opt/railway-ops/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim-bookworm
# Forms carry their own fonts for English and nine Indian scripts. Noto is for a name in any other.
RUN apt-get update \
 && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-noto-core \
 && rm -rf /var/lib/apt/lists/*
# A new volume takes the owner and mode of /data. The keys are made there at the first start.
RUN useradd --uid 10001 --user-group --create-home railway-ops \
 && install -d -o 10001 -m 700 /data
COPY --from=build /opt/railway-ops /opt/railway-ops
ENV PATH=/opt/railway-ops/bin:$PATH RAILWAY_OPS_DATA=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["railway-ops", "serve", "--host", "0.0.0.0"]
