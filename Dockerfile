FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/upriver \
    && /opt/upriver/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home upriver \
    && install --directory --owner upriver --group upriver --mode 700 /var/lib/upriver
COPY --from=build /opt/upriver /opt/upriver
ENV PATH=/opt/upriver/bin:$PATH UPRIVER_HOME=/var/lib/upriver PYTHONUNBUFFERED=1
USER 10001
WORKDIR /var/lib/upriver
EXPOSE 8000
CMD ["upriver", "run", "web", "--host", "0.0.0.0"]
