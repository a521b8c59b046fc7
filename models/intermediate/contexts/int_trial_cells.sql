{{ config(meta={'batch_size': 5}) }}

{{ cells('trial') }}
