FROM python:3.11.14-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fontconfig fonts-noto-cjk fonts-dejavu-core \
    && rm -r /var/lib/apt/lists/*

COPY pyproject.toml requirements.txt README.md /source/
COPY emclab /source/emclab
COPY labsite /source/labsite
COPY measurements /source/measurements
COPY reports /source/reports
COPY verdicts /source/verdicts
COPY templates /source/templates
COPY static /source/static
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && rm -r /source \
    && useradd --create-home --uid 1000 emclab \
    && install -d -o emclab -g emclab -m 700 /data

USER emclab
ENV EMCLAB_DATA_DIR=/data
VOLUME /data
EXPOSE 8000
CMD ["emclab", "serve", "--host", "0.0.0.0"]
