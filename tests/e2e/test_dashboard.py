from playwright.sync_api import expect

from tests.studies import small_fishery

expect.set_options(timeout=60_000)


def test_the_page_follows_the_data_by_itself_and_needs_no_other_host(service, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(service.url)
    expect(page.locator("#begin")).to_be_visible()
    service.upload(small_fishery()[0])
    results = service.fresh_results()
    expect(page.locator("#caps strong")).to_have_text(str(results["caps"][-1]["cap"]))
    S = results["survival"][0]["S"]
    expect(page.locator("#survival table")).to_contain_text(
        f"{S['estimate']:.3f} ({S['low']:.3f} to {S['high']:.3f})"
    )
    expect(page.locator(".chart:has(svg)")).to_have_count(3)
    expect(page.locator("#state")).to_have_text("Current")
    assert all(url.startswith(service.url) for url in requests)

    settings = service.folder / "study.toml"
    settings.write_text(settings.read_text() + '[models.trend]\nS = "~time"\n')
    service.upload("season,cap\n2020,10\n")
    expect(page.locator("#survival .chart:has(svg)")).to_have_count(2)
    expect(page.locator("#caps")).to_contain_text("Closure trigger reached")

    settings.write_text("timezone = 5")
    expect(page.locator("#freshness")).to_contain_text("Failed study.toml, line 1")
    expect(page.locator("#caps strong")).to_be_visible()
    service.process.terminate()
    expect(page.locator("#state")).to_have_text("Not connected")


def test_users_text_stays_text(service, page):
    settings = service.folder / "study.toml"
    settings.write_text('name = "<b>Lake</b>"\ngroup_by = ["species"]\n' + settings.read_text())
    header, *rows = small_fishery()[0].splitlines()
    service.upload("\n".join([f"species,{header}", *(f"<b>pike</b>,{row}" for row in rows)]))
    page.goto(service.url)
    expect(page.locator("#caps h3")).to_contain_text("<b>pike</b>")
    expect(page.locator("#survival .chart")).to_contain_text("<b>pike</b>")
    expect(page.locator("h1")).to_contain_text("<b>Lake</b>")
    expect(page.locator("b")).to_have_count(0)
