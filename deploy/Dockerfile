# From the root of a checkout: docker build --file deploy/Dockerfile --tag tailrisk .
# pyvinecopulib has no wheel for ARM, so on Apple silicon add --platform linux/amd64.
FROM python:3.12-slim

COPY . /source
RUN pip install --no-cache-dir --requirement /source/requirements.txt '/source[auth]' \
    && useradd --create-home --uid 1000 tailrisk \
    && install --directory --owner tailrisk /store

USER tailrisk
WORKDIR /home/tailrisk
ENV TAILRISK_HOME=/store NUMBA_CACHE_DIR=/store/kernels
VOLUME /store
EXPOSE 8501

# The server answers here under any base path.
HEALTHCHECK --start-period=30s CMD ["python", "-c", \
    "import urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:8501/_stcore/health', timeout=5)"]
ENTRYPOINT ["tailrisk", "serve", "--host", "0.0.0.0"]
