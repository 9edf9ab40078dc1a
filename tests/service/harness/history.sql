-- Copies a solved schedule, with the rows that claims, gets and listings read. Oldest first.
SET kilnplan.restoring = on;
CREATE TEMPORARY TABLE copy AS
SELECT s.id AS original, at,
       (lpad(to_hex((extract(epoch FROM at) * 1000)::bigint), 12, '0') || left(md5(s.id || n::text), 20))::uuid AS id
FROM kilnplan.schedule s, generate_series($FIRST, $LAST, -1) n,
     LATERAL (SELECT s.create_time - make_interval(secs => n) AS at) AS made
WHERE s.id = '$ID';

INSERT INTO kilnplan.schedule (id, create_time, solve_start_time, finish_time, claim, revision, attempts,
    priority, format_version, job_count, machine_count, state, name, labels, warnings, submitted_by, summary)
SELECT copy.id, at, at, at, claim, revision, attempts,
    priority, format_version, job_count, machine_count, state, name, labels, warnings, submitted_by, summary
FROM copy JOIN kilnplan.schedule s ON s.id = original;

INSERT INTO kilnplan.submission (schedule_id, instance, options)
SELECT id, instance, options FROM copy JOIN kilnplan.submission ON schedule_id = original;

INSERT INTO kilnplan.tag (schedule_id, create_time, tag)
SELECT id, at, tag FROM copy JOIN kilnplan.tag ON schedule_id = original;

INSERT INTO kilnplan.job (schedule_id, create_time, position, job_id)
SELECT id, at, position, job_id FROM copy JOIN kilnplan.job ON schedule_id = original;

INSERT INTO kilnplan.solution (schedule_id, figures, message)
SELECT id, figures, message FROM copy JOIN kilnplan.solution ON schedule_id = original;

INSERT INTO kilnplan.assignment (schedule_id, position, batch_index)
SELECT id, position, batch_index FROM copy JOIN kilnplan.assignment ON schedule_id = original;
