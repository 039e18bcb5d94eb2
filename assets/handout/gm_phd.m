function gm_phd()
% A GM-PHD filter for you to complete, in MATLAB or Octave. task.md has the formulas.
%
% Write the five functions in their order here. After each one, run gm_phd, and check its result in a terminal:
%
%     phdlab run . --estimates phases.csv
%
% A list of Gaussians is a struct array with the fields w, m (4 by 1) and P (4 by 4). The state is [x; vx; y; vy].
% To add a Gaussian to a list, write list(end + 1) = gaussian(w, m, P). An empty list is no_gaussians().

    model.scans = 100;
    model.F = kron(eye(2), [1, 1; 0, 1]);
    model.Q = 5^2 * kron(eye(2), [0.25, 0.5; 0.5, 1]);
    model.H = [1, 0, 0, 0; 0, 0, 1, 0];
    model.R = 10^2 * eye(2);
    model.p_S = 0.99;
    model.p_D = 0.98;
    model.clutter_per_scan = 60;
    model.area = 2000 * 2000;
    % Each column is one position [x; y].
    model.birth_positions = [0, 400, -800, -200; 0, -600, -200, 800];
    model.birth_weight = 0.03;
    model.birth_covariance = 10^2 * eye(4);
    model.prune_below = 1e-5;
    model.merge_within = 4;
    model.max_components = 100;
    model.report_above = 0.5;
    run_exercise(model);
end

function result = add_births(predicted, model)
% Returns the predicted Gaussians together with the birth Gaussians.
    error('exercise:empty', 'add_births');
end

function result = update(predicted, detections, model)
% Returns the Gaussians after the update. Each column of detections is one z = [x; y].
    error('exercise:empty', 'update');
end

function result = reduce(updated, model)
% Returns the Gaussians after pruning, merging and capping.
    error('exercise:empty', 'reduce');
end

function result = predict(reduced, model)
% Returns the Gaussians of the last scan, predicted to this scan. Scan 1 has none, so it is first used in scan 2.
    error('exercise:empty', 'predict');
end

function result = estimate(reduced, model)
% Returns one Gaussian for each estimate. A Gaussian with several estimates is repeated, with its whole weight.
    error('exercise:empty', 'estimate');
end

% The rest runs your functions and writes the files. You do not need to change it.

function one = gaussian(w, m, P)
    one = struct('w', w, 'm', m, 'P', P);
end

function list = no_gaussians()
    list = struct('w', {}, 'm', {}, 'P', {});
end

function run_exercise(model)
    folder = fileparts(mfilename('fullpath'));
    % Both files start empty, so that the results of an earlier run are not taken for those of this code.
    phases = start_file(fullfile(folder, 'phases.csv'), ...
        'scan,phase,weight,x,vx,y,vy,p_x_x,p_x_vx,p_x_y,p_x_vy,p_vx_vx,p_vx_y,p_vx_vy,p_y_y,p_y_vy,p_vy_vy');
    close_phases = onCleanup(@() fclose(phases));
    estimates = start_file(fullfile(folder, 'mine.csv'), 'scan,x,y,weight');
    close_estimates = onCleanup(@() fclose(estimates));
    try
        history = run_filter(dlmread(fullfile(folder, 'detections.csv'), ',', 1, 0), model, phases);
        write_estimates(history, model, estimates);
        fprintf('phases.csv and mine.csv have all scans.\n');
    catch problem
        if ~strcmp(problem.identifier, 'exercise:empty')
            fprintf(2, 'Your filter stopped. Check phases.csv, because the cause may be in an earlier scan.\n');
            rethrow(problem);
        end
        fprintf('The next function to write is %s. phases.csv has the phases before it.\n', problem.message);
    end
end

function file = start_file(path, header)
    file = fopen(path, 'w');
    if file < 0
        error('Cannot write %s.', path);
    end
    fprintf(file, '%s\n', header);
end

function history = run_filter(all_detections, model, file)
% Returns the reduced Gaussians of each scan.
    % Without a working reduction the list grows about 60 times in each scan, until the memory is full.
    most_reduced = 10 * model.max_components;
    mixture = no_gaussians();
    history = cell(1, model.scans);
    for scan = 1:model.scans
        detections = all_detections(all_detections(:, 1) == scan, 2:3)';
        mixture = run_scan(scan, mixture, detections, model, file);
        if numel(mixture) > most_reduced
            error('reduce leaves %d Gaussians in scan %d.', numel(mixture), scan);
        end
        history{scan} = mixture;
    end
end

function mixture = run_scan(scan, mixture, detections, model, file)
    lines = '';
    try
        if ~isempty(mixture)
            mixture = predict(mixture, model);
            lines = [lines, lines_of(scan, 'predict', mixture)];
        end
        mixture = add_births(mixture, model);
        lines = [lines, lines_of(scan, 'birth', mixture)];
        mixture = update(mixture, detections, model);
        lines = [lines, lines_of(scan, 'update', mixture)];
        mixture = reduce(mixture, model);
        lines = [lines, lines_of(scan, 'reduce', mixture)];
    catch problem
        % In a later scan, phdlab would take the phases that are missing as empty lists.
        if scan == 1
            fprintf(file, '%s', lines);
        end
        rethrow(problem);
    end
    fprintf(file, '%s', lines);
end

function lines = lines_of(scan, phase, mixture)
    % Most copies of the update have almost no weight, and would make the file several times as large.
    least_written_weight = 1e-12;
    lines = '';
    for i = 1:numel(mixture)
        one = mixture(i);
        if ~isscalar(one.w)
            error('After %s in scan %d, w must be a number.', phase, scan);
        end
        if abs(one.w) <= least_written_weight
            continue;
        end
        if ~isequal(size(one.m), [4, 1]) || ~isequal(size(one.P), [4, 4])
            error('After %s in scan %d, m must be 4 by 1, and P 4 by 4.', phase, scan);
        end
        numbers = [one.w, one.m', one.P(1, 1:4), one.P(2, 2:4), one.P(3, 3:4), one.P(4, 4)];
        if ~isreal(numbers) || one.w < 0 || ~all(isfinite(numbers))
            error('After %s in scan %d, a weight is negative, or a number is not real and finite.', phase, scan);
        end
        lines = [lines, sprintf('%d,%s', scan, phase), sprintf(',%.12g', numbers), newline];
    end
end

function write_estimates(history, model, file)
    for scan = 1:numel(history)
        reported = estimate(history{scan}, model);
        for i = 1:numel(reported)
            fprintf(file, '%d,%.6f,%.6f,%.6f\n', scan, reported(i).m(1), reported(i).m(3), reported(i).w);
        end
    end
end
