"""The Spark job as a file, for `spark-submit --master URL spark_job.py INPUT OUTPUT`."""

from bitextd.spark import main

main()
