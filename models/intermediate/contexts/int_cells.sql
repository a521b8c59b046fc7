{{ config(meta={'batch_size': 2}) }}

{{ cells('final') }}
