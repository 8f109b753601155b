# From the project's root: docker build -f deploy/Dockerfile -t polycat .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY polycat polycat
RUN python -m venv /opt/polycat \
    && /opt/polycat/bin/pip install --no-cache-dir -c constraints.txt '.[postgresql,s3,redis]'

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home polycat && install -d -o polycat -m 700 /data
COPY --from=build /opt/polycat /opt/polycat
ENV PATH=/opt/polycat/bin:$PATH POLYCAT_DATA=/data
USER 10001
VOLUME /data
EXPOSE 8080
HEALTHCHECK CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8080/readyz')"]
ENTRYPOINT ["polycat"]
CMD ["serve", "--host", "0.0.0.0"]
