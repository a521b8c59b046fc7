{{ config(meta={'batch_size': 1, 'joins_as_written': true}) }}

{{ cells('final') }}
