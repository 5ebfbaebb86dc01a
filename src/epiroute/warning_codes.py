"""What each code of a `Notice` means, by subject. The manual's list of warnings is written from this.

A word in capitals stands for a part of the code that varies. `make reference` writes the page again.
"""

WARNING_CODES: dict[str, dict[str, str]] = {
    "Cases and zones": {
        "no-case": (
            "In the set-up: no place is infected, so there are no zones. Add the case list, or check the "
            "column of statuses."
        ),
        "coarse-position": "The position of an infected place is given only to about a kilometre.",
        "case-near-farm": "A case that has only a position was matched to a farm, or it may be at one.",
        "wildlife-case": "A case in wildlife lies within 100 m of a farm, or it is only suspected.",
        "approximate-position": (
            "These cases have approximate positions. They get zones, but no farm counts as infected."
        ),
        "resolved-case": (
            "A case is marked as resolved. It keeps its zones until you give their days of lifting."
        ),
        "other-disease": "These rows are about another disease, so they get no zones.",
        "unknown-disease": "epiroute does not know the disease in these rows, so they get zones.",
        "doubtful-disease": (
            "Check the setting `disease`. An infected farm keeps no susceptible species. Or `disease` is "
            "not set, and the case list names another, or ten or most of the farms with a vet keep no "
            "susceptible species."
        ),
        "doubtful-id": "The ids in a case list may be its own numbers, and not those of farms.",
        "doubtful-date": (
            "A date of a case was not read. It is no date, or it is not clear whether the day or the month "
            "comes first."
        ),
        "doubtful-status": (
            "Check a status. A presumptive case counts as suspected, or a case with an empty status counts "
            "as infected. Or a status and a confirmation date disagree, or another place of an infected id "
            "has no status."
        ),
        "case-off-map": "The zones of these infected places lie outside the map.",
        "zone-off-map": "These official zones lie outside the map.",
        "case-outside-zones": (
            "`quarantine_km` is 0, and no official quarantine zone covers an infected place."
        ),
        "repaired-polygon": "The polygon of an official zone was faulty, and was repaired.",
        "early-lifting": (
            "A zone is lifted before its earliest day, or while farms block it, or with no `disinfected` "
            "date. **The zone is lifted all the same**, because your authority may have allowed it."
        ),
        "lifting-ignored": (
            "The zones stay. Either `surveillance_lifted` is given without `quarantine_lifted`, or a case "
            "list has a row for the same farm with no date at all. Such a row may be a new infection."
        ),
        "lifting-ahead": "A day of lifting lies after the plan's date. Plan again on that day.",
        "official-zone-stays": "An official polygon still covers a case whose circle is lifted.",
    },
    "Your tables": {
        "no-position": (
            "Farms that name no site have no position. In a GPS log: rows have no position, and are not used."
        ),
        "swapped-position": (
            "A place lies just off the map, and would lie on it if its two coordinates were swapped. For a "
            "place far off the map, this is an error."
        ),
        "wrong-sign": (
            "A place would lie on the map if a minus sign were added or removed. You do not get this "
            "warning if other places in the table lie about as far off the map."
        ),
        "no-datum-shift": (
            "Positions may be hundreds of metres out. The datum of the coordinate system cannot be "
            "converted, or a place lies outside the area for which the conversion is made."
        ),
        "other-crs": "A layer states another coordinate system than its `crs`. The layer's own is used.",
        "near-id": (
            "The id in a case, a call, a movement or an order matched a farm only without its leading zeros."
        ),
        "no-site-named": "From `check`: no farm names a vet, a dairy or a rendering plant.",
        "future-visit": "A `last_visit` lies after the scenario's date.",
        "unknown-species": "A species is not known. It counts as susceptible.",
        "no-amount": "An order has no amount, although its vehicles have a capacity.",
        "no-animals": (
            "A farm's count of `animals` is missing, or is not a whole number. So the time at the farm may "
            "be too short."
        ),
        "unread-column": "A column that looks like data was not read.",
        "unread-rows": "Rows that look like data were not read.",
        "unread-sheet": "A sheet that looks like data was not read.",
        "filtered-out": (
            "`where` or `except` drops something that may matter: a case, an infected, culled or suspected "
            "farm, every row, all vehicles of a site, or a word that is spelled nearly like one that it "
            "keeps."
        ),
        "repeated-row": (
            "A row stands twice, and its milk was added up. Or several orders for one job and farm were "
            "joined."
        ),
        "cut-off-file": (
            "A file seems to stop in the middle of a row, or to be only one page of a server's reply."
        ),
        "guessed-encoding": "The encoding of a text file was guessed. Check the word that the message shows.",
        "no-farms": "The register lists no farms.",
        "no-vehicles": "The table of vehicles lists none.",
        "no-orders": "The table of orders lists none.",
        "no-cases": "A case list has no rows.",
        "no-polygons": "A layer of official zones has no polygons.",
        "desk-edits": (
            "The desk's database holds edits or calls that this command does not see. Use `epiroute save` "
            "to get a scenario that has them."
        ),
    },
    "The road map": {
        "no-road-class": "A road layer has no column with the class of each road.",
        "unknown-road-class": "A road layer has classes that are not known. Those roads are closed.",
        "no-oneway": "A road layer does not say which roads are one-way.",
        "unread-tags": "Some values in the map could not be understood.",
        "broken-turn-restrictions": "Some of the map's turn restrictions could not be understood.",
        "missing-nodes": "The OpenStreetMap file lacks some points of its roads, so those roads are cut.",
        "loose-roads": "Some pieces of a road layer are joined to no other road.",
        "not-a-line": "A feature of a road layer is not a line.",
        "map-outdated": (
            "Another version of epiroute prepared the map, so it is prepared again, once. You need not do "
            "anything."
        ),
        "map-not-kept": "The prepared map could not be stored, so the next run has to prepare it again.",
    },
    "Risks in a plan": {
        "same-yard": (
            "These farms share a yard with an infected, culled or suspected farm. They are handled as "
            "suspected."
        ),
        "suspect-species": (
            "A farm is suspected, but the disease does not affect the species that the register gives it. "
            "Check them."
        ),
        "infected-drive": (
            "A vehicle has to use the private road of an infected farm, because the map has no other way."
        ),
        "dirty-to-clean": (
            "A vehicle calls in quarantine, and then in the free zone on the same day or the next. Have it "
            "cleaned with extra care."
        ),
        "site-in-quarantine": (
            "A practice, a dairy or a plant lies in the quarantine zone, or a station lies more than 500 m "
            "inside it."
        ),
        "SITE-in-surveillance": (
            "A site lies in the surveillance zone, and the disease affects what it collects. For a dairy "
            "the code is `dairy-in-surveillance`."
        ),
        "site-near-case": "A site lies within `farm_pass_radius_m` of an infected, culled or suspected farm.",
        "unattended-crossing": (
            "A vehicle crosses a quarantine border where no station stands. Send someone there."
        ),
        "station-off-border": (
            "A station is too far from any place where a road crosses the quarantine border, so it serves "
            "none."
        ),
        "unsealed-exit": (
            "A haul's truck has to leave quarantine more than 500 m of driving before the station that "
            "disinfects it."
        ),
        "risky-end": (
            "From `route`: one end of the route is a farm that may be infected. The route gives no "
            "permission to call there."
        ),
    },
    "Work in a plan": {
        "no-vet": "These susceptible farms are suspected or in a zone, and nobody visits them.",
        "no-plant": (
            "These infected farms name no rendering plant. A culled farm is empty, so it is not listed."
        ),
        "SITE-off-network": (
            "A site is too far from a road to get a share of the farms. The code begins with the kind of "
            "site, as in `practice-off-network`."
        ),
        "split-order": "These farms get several calls, because their order is too large for one.",
        "other-site": "Animals from a zone go to a designated site, and not to the site in their order.",
        "not-ready": (
            "A haul must wait for another job, such as culling. The plan does not cover that job, so it is "
            "not known when these loads can be fetched."
        ),
        "no-due": "A case has no date of confirmation, so the deadline for the work there is not known.",
        "late": "The work at these farms ends after it is `due`.",
        "late-inspection": "A round of visits starts late. The message says how many teams would be enough.",
        "late-SHAPE": (
            "The last truck is back after more than 24 hours. The message says how many trucks would be "
            "enough. The code ends with the job's shape, as in `late-collection`."
        ),
        "over-capacity": "An existing trip carries more than its vehicle holds.",
        "over-hours": "An existing trip takes longer than `trip_hours`.",
        "no-break": (
            "A sealed truck is on the road for longer than `break_after_hours`, and cannot stop for a break."
        ),
    },
    "Roads in a plan": {
        "tight-turn": "A vehicle cannot avoid a turn that is too sharp, or has to turn round on the road.",
        "timed-ban": (
            "A vehicle cannot avoid a road that is closed for a part of the working day. The message gives "
            "the hours."
        ),
        "unfit-road": (
            "A vehicle cannot avoid a ford, an emergency access, a road under construction, a road for "
            "tractors or four-wheel drive only, or a road that is marked as unsuitable."
        ),
        "off-corridor": (
            "A truck has to leave the designated routes, because they do not join up. It may need a permit."
        ),
        "link-crossing": (
            "A motorway, railway, river or canal lies between a farm or site and its road. Ask for the way "
            "in."
        ),
        "main-road-gap": (
            'With `method = "two-level"`, a haul had to leave the main roads in the middle of its way.'
        ),
    },
    "Calls and re-planning": {
        "positive-result": "Only a result in the record of calls says that this farm is infected.",
        "negative-result": (
            "The latest result of a suspected farm is negative. If the farm is free, set it to `cleared`."
        ),
        "call-kind": (
            "Nothing says for which job some calls were made. They count as vets' visits, or for the first "
            "job of their site."
        ),
        "call-after-now": (
            "The record has a call that is later than the start of the plan. It counts as made."
        ),
        "unknown-vehicle": "The record of calls or a GPS log names a vehicle that no site has.",
        "unconfirmed": (
            "These calls were planned, and their time has passed, but they are not on record. Record "
            "whether they were made."
        ),
        "exposed": (
            "A vehicle has called at a farm that is now infected. Have the farms examined that it went on "
            "to. From `verify`, the call may also be still ahead, or the load is not yet flagged."
        ),
        "exposed-unknown": "The record has a call at an infected farm, but does not name the vehicle.",
        "no-way-back": "A vehicle that is under way has no lawful way home. Find one by hand.",
        "repeat-waits": (
            "A farm in quarantine or under suspicion is due for another visit, and has to wait for trips "
            "that are kept."
        ),
        "job-set-aside": (
            "With `--only`, the trips of the other jobs were not checked. A later plan takes them up again."
        ),
        "pin-broken": (
            "A rule has taken these farms off a pinned trip, or has taken that trip off its vehicle or its "
            "day."
        ),
        "pin-delays": (
            "A team makes its first visit to these urgent farms only after a pinned trip that is not urgent."
        ),
    },
    "Checking a plan": {
        "other-situation": "The scenario has changed since the plan was made. That alone is no fault.",
        "outdated-figure": (
            "A figure is out of date, because the scenario has changed or the trip was kept from an "
            "earlier plan. No limit is passed."
        ),
        "newer-rule": (
            "An earlier release made the plan, and it breaks a rule that has been added since. Plan again. "
            "After any change to the scenario, or if that release overlooked a confirmed case, the plan "
            "fails instead."
        ),
        "not-planned": "The plan could not serve these farms, and nothing shows that its reasons are untrue.",
        "yard": (
            "A haul's truck, which is not of a listed fleet, is too heavy or too long for the farm's yard. "
            "Send a smaller one."
        ),
        "zone-limit": "An existing trip calls at more farms in the zones than `farms_per_trip_in_zones`.",
    },
    "Tracing": {
        "no-movements": "No movement of animals lies in the days that are traced.",
        "no-calls": "No call is known, so no vehicle is traced.",
        "movement-no-date": "These movements have no date, and cannot be traced.",
        "movement-no-id": "These movements lack the id of a holding, and cannot be traced.",
        "movement-no-time": "The time of these movements cannot be read.",
        "untraced-movement": (
            "A farm that you trace has a movement with no date or no id. Follow it up by hand."
        ),
        "similar-ids": (
            "Some ids in the movements differ only in zeros or capital letters. They are traced as "
            "different holdings."
        ),
        "call-no-vehicle": "These calls name no vehicle, and cannot be traced.",
        "other-region": (
            "At the desk: the latest plan is for other farms, so only the recorded calls were traced. Plan "
            "again."
        ),
    },
    "GPS logs": {
        "empty-log": "A log has no rows.",
        "no-time": "Rows of a log have no time that can be read, and are not used.",
        "no-vehicle": (
            "Rows of a log name no vehicle, and are not used. From `solve`: these stops fit no vehicle's "
            "route."
        ),
        "sparse-log": "A tracker reports less often than every five minutes, so calls are missed.",
        "far-away": "A log lies far from every farm. Its longitude and latitude may be swapped.",
        "timezone-assumed": (
            "The scenario sets no `timezone`, so the times in the logs were converted to that of this "
            "computer."
        ),
        "which-farm": (
            "A vehicle stood near two farms. Ask the driver which one it was, and add the call to the record."
        ),
        "no-trip-logged": (
            "No vehicle has a position during any of its trips. Check that this is the plan that was "
            "driven, and check the time zone."
        ),
        "zones-changed": "The zones have changed since this plan. The logs are compared with today's zones.",
    },
    "Files and languages": {
        "earlier-plan": (
            "The scenario has no `date`, and the plan that you export was made for an earlier day."
        ),
        "old-files-removed": (
            "Files of the earlier plan were removed, in formats that you did not ask for again."
        ),
        "file-kept": "A file of yours, or one that you had changed, was in the way. It was moved to `kept/`.",
        "no-font": (
            "No installed font has the letters of this text. The message names a free font to install."
        ),
        "unknown-language": (
            "A table names a language that epiroute does not have. That driver gets the language of the "
            "site or of the scenario, or else English."
        ),
        "not-translated": "Some messages have no translation, and appear in English.",
        "bad-translation": "One of your own translations has lost a placeholder, and is not used.",
    },
    "Running the desk": {
        "not-encrypted": "The desk is open to the network without HTTPS, so others can read its traffic.",
        "database-restored": "The desk's database was replaced by a backup. Later entries are gone.",
        "certificate-expires": "The desk's certificate expires within 14 days.",
        "certificate-name": "The desk's certificate is for another name than the one by which it is reached.",
    },
    "Benchmark instances": {
        "more-routes": "From `solve`: the answer has more routes than the file's `VEHICLES`.",
    },
}
