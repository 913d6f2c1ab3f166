"""A command that changes the topics does so even if nobody reads what it prints."""

import os
import subprocess

from harness.deployment import Deployment


def test_bans_are_copied_although_the_reader_has_left(deployment, tmp_path):
    daemon = deployment.run().ready()
    daemon.stop()
    deployment.call("withdraw", "--site", "example.org")

    with Deployment(deployment.address, tmp_path, {}) as replay:
        read_end, write_end = os.pipe()
        os.close(read_end)
        command = replay.command("withdraw", "--as-in", deployment.prefix)
        subprocess.run(command, stdout=write_end, timeout=120, check=True)
        os.close(write_end)
        assert "1 site" in deployment.call("withdraw", "--as-in", replay.prefix, "--dry-run")[0]
